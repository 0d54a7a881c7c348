/** Finds a WebGPU adapter through Dawn. Dawn is loaded only when one is asked for. */
import { existsSync, readdirSync } from 'node:fs';

export interface FoundAdapter {
  description: string;
  /** It runs on the CPU, and so shows correctness but not speed. */
  software: boolean;
  /** The 32-bit words in its largest buffer. */
  maxWords: number;
  /** An adapter gives one device, so each device comes from a new request. */
  requestDevice(): Promise<GPUDevice>;
}

interface Way {
  flags: string[];
  options: GPURequestAdapterOptions;
  /** Set only where the user has not. */
  environment?: Record<string, string | undefined>;
}

const SOFTWARE = /llvmpipe|lavapipe|softpipe|swiftshader|basic render|warp/i;

const SWIFTSHADER_FOLDERS = [
  '/usr/lib/chromium',
  '/usr/lib64/chromium-browser',
  '/usr/lib/chromium-browser',
  '/opt/google/chrome',
];

const PLATFORM: Way = { flags: [], options: { powerPreference: 'high-performance' } };
const GLES: Way = {
  flags: ['backend=opengles'],
  options: { featureLevel: 'compatibility' },
  environment: { EGL_PLATFORM: 'surfaceless' },
};

function swiftShader(): Way[] {
  const driver = SWIFTSHADER_FOLDERS.map((folder) => `${folder}/vk_swiftshader_icd.json`).find(
    existsSync,
  );
  return driver
    ? [{ flags: ['backend=vulkan'], options: {}, environment: { VK_ICD_FILENAMES: driver } }]
    : [];
}

/** On Linux a GPU has a device file. Without one, asking Dawn would only cost time and warnings. */
function mayHaveHardware(): boolean {
  return (
    process.platform !== 'linux' ||
    readdirSync('/dev').some((name) => /^(dri|dxg|nvidia|mali|kgsl)/.test(name))
  );
}

/** Dawn crashes if its instance is collected while a device lives. */
const instances = new WeakMap<GPUDevice, GPU>();

async function tryWay({
  flags,
  options,
  environment = {},
}: Way): Promise<FoundAdapter | undefined> {
  const { create } = await import('webgpu');
  for (const [name, value] of Object.entries(environment)) process.env[name] ??= value;
  const gpu = create(flags);
  const found = await gpu.requestAdapter(options);
  if (!found) return undefined;
  const { info, limits } = found;
  const bytes = Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize, 2 ** 32);
  const description = info.device || info.description;
  return {
    description,
    maxWords: Math.floor(bytes / 4),
    software:
      info.isFallbackAdapter ||
      SOFTWARE.test(`${info.architecture} ${info.device} ${info.description}`),
    async requestDevice() {
      const adapter = await gpu.requestAdapter(options);
      if (!adapter) throw new Error(`the adapter ${description} is gone`);
      const device = await adapter.requestDevice({
        requiredLimits: { maxStorageBufferBindingSize: bytes, maxBufferSize: bytes },
      });
      instances.set(device, gpu);
      return device;
    },
  };
}

/** A hardware adapter if there is one; else, if allowed, a software one. Throws if Dawn cannot load. */
export async function findAdapter(allowSoftware: boolean): Promise<FoundAdapter | undefined> {
  const linux = process.platform === 'linux';
  const hardware = mayHaveHardware();
  if (!hardware && !allowSoftware) return undefined;
  const ways = [
    ...(hardware ? [PLATFORM] : []),
    ...(linux ? [GLES] : []),
    ...(allowSoftware ? [...swiftShader(), ...(hardware ? [] : [PLATFORM])] : []),
  ];
  let software: FoundAdapter | undefined;
  for (const way of ways) {
    const found = await tryWay(way);
    if (found && !found.software) return found;
    software ??= found;
    if (software && way !== PLATFORM) break;
  }
  return allowSoftware ? software : undefined;
}
