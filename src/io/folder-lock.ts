/**
 * Keeps two runs out of one folder. Each makes a lock file of its own and then looks for others, so
 * two that start together may both give way, but never both go on. A killed run's lock is ignored.
 */
import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../errors.js';

const LOCK = /^\.lock\.(\d+)\.(\d*)\.[0-9a-f]{8}\.(.+)$/;

/** A process on another host is judged by its lock file, which it touches this often. */
const [HEARTBEAT_SECONDS, SILENT_SECONDS] = [10, 120];

/** Where the system tells it, when a live process began. That tells it from a later one with its number. */
function birthOf(pid: number): string {
  try {
    const [state, ...fields] = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/.*\) /s, '')
      .split(' ');
    return state === 'Z' ? '0' : fields[18];
  } catch {
    return '';
  }
}

function isRunning(pid: number, birth: string): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
  return birthOf(pid) === birth;
}

/** Gives the function that unlocks it. */
export function lockFolder(folder: string): () => void {
  const host = encodeURIComponent(hostname());
  const own = join(
    folder,
    `.lock.${process.pid}.${birthOf(process.pid)}.${randomUUID().slice(0, 8)}.${host}`,
  );
  writeFileSync(own, '');
  for (const name of readdirSync(folder)) {
    const [, pid, birth, where] = LOCK.exec(name) ?? [];
    const path = join(folder, name);
    if (!pid || path === own) continue;
    const silence = (Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0)) / 1000;
    const live = where === host ? isRunning(Number(pid), birth) : silence < SILENT_SECONDS;
    rmSync(live ? own : path, { force: true });
    if (!live) continue;
    const ifDead = where === host ? '' : ` If it has died, try again in ${SILENT_SECONDS} s.`;
    throw new InputError(
      `${folder} is in use by another run: process ${pid} on ${where}. Wait for it, or choose another folder.${ifDead}`,
    );
  }
  const heartbeat = setInterval(() => {
    try {
      utimesSync(own, new Date(), new Date());
    } catch {
      // If the folder has gone, the run's next write says so.
    }
  }, 1000 * HEARTBEAT_SECONDS).unref();
  return () => {
    clearInterval(heartbeat);
    rmSync(own, { force: true });
  };
}
