/** The folder that a run writes to. */
import { appendFile, mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, messageOf, RunError } from '../errors.js';

/** A stage's files. Each is named by the stage's name and a suffix such as ".csv". */
export interface StageFiles {
  /** Replaces the file whole, and gives its name. */
  write(suffix: string, content: string | Uint8Array): Promise<string>;
  append(suffix: string, content: string): Promise<void>;
  pathOf(file: string): string;
}

export class OutputFolder {
  /** What each stage has written. */
  readonly written = new Map<string, Set<string>>();

  private constructor(readonly path: string) {}

  static async create(path: string): Promise<OutputFolder> {
    try {
      await mkdir(path, { recursive: true });
    } catch (error) {
      throw new InputError(`cannot use ${path} as the output folder: ${messageOf(error)}`);
    }
    return new OutputFolder(path);
  }

  /** Writes beside the file and renames, so that no reader sees half of it. */
  write(file: string, content: string | Uint8Array): Promise<void> {
    return this.attempt(file, async (path) => {
      const partial = `${path}.partial`;
      try {
        await writeFile(partial, content);
        await rename(partial, path);
      } finally {
        await rm(partial, { force: true });
      }
    });
  }

  filesOf(stage: string): StageFiles {
    const record = (file: string): string => {
      this.written.set(stage, (this.written.get(stage) ?? new Set<string>()).add(file));
      return file;
    };
    return {
      write: async (suffix, content) => {
        await this.write(stage + suffix, content);
        return record(stage + suffix);
      },
      append: async (suffix, content) => {
        await this.attempt(stage + suffix, (path) => appendFile(path, content));
        record(stage + suffix);
      },
      pathOf: (file) => join(this.path, file),
    };
  }

  private async attempt(file: string, action: (path: string) => Promise<void>): Promise<void> {
    const path = join(this.path, file);
    try {
      await action(path);
    } catch (cause) {
      throw new RunError(`cannot write ${path}: ${messageOf(cause)}`, { cause });
    }
  }
}
