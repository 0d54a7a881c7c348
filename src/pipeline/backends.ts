/** The backends that a run can ask for. */
import { InputError } from '../errors.js';
import type { Backend } from '../kernels/machine.js';
import { wasmBackend } from '../kernels/wasm/backend.js';

export const BACKEND_CHOICES = ['auto', 'wasm', 'native', 'webgpu'] as const;
export type BackendChoice = (typeof BACKEND_CHOICES)[number];

export function backendNamed(choice: string): Backend {
  if (choice === 'auto' || choice === 'wasm') return wasmBackend;
  throw new InputError(`this version of Rarefy has no "${choice}" backend. Use wasm or auto.`);
}
