/** The backends that actors run, by the name and precision that a message carries. */
import type { Backend, BackendTraits } from '../../kernels/machine.js';
import { nativeBackend, scalarBackend } from '../../kernels/native/backend.js';
import { wasmBackend } from '../../kernels/wasm/backend.js';

export function cpuBackend({
  name,
  precision,
}: Pick<BackendTraits, 'name' | 'precision'>): Backend {
  const backend = [wasmBackend, nativeBackend(precision), scalarBackend].find(
    (b) => b.name === name,
  );
  if (!backend) throw new Error(`no actor can run the backend "${name}"`);
  return backend;
}
