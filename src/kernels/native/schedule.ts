/**
 * Orders a program's operations for a processor with few registers and long latencies.
 *
 * C compilers keep much of the order that they are given. Taking one output at a time leaves the
 * processor waiting on each division; taking one layer at a time spills everything. So this plays a
 * simple processor, and at each turn picks the ready operation that waits and loads the least.
 */
import type { Program } from '../program.js';
import type { FusedSum } from './contract.js';

const LATENCY: Record<string, number> = { div: 13, sqrt: 20, add: 3, sub: 3, mul: 3, keep: 0 };
const CYCLES_AN_OPERATION = 0.3;

/** A wait of this many cycles is hidden by out-of-order execution. */
const HIDDEN_WAIT = 10;

/** Freeing a register is worth this many loads, or cycles of waiting. */
const WORTH_OF_A_REGISTER = 1.5;

/** The positions of the operations. Loads, constants and fused products go where they are used. */
export function schedule(
  { instructions }: Program,
  fused: Map<number, FusedSum>,
  registers: number,
): number[] {
  const operands = instructions.map((entry) =>
    'operands' in entry ? [...new Set(entry.operands)] : [],
  );
  for (const [position, { product, factors, addend }] of fused) {
    operands[position] = [...new Set([...factors, addend])];
    operands[product] = [];
  }
  const users = instructions.map((): number[] => []);
  operands.forEach((list, position) => list.forEach((operand) => users[operand].push(position)));
  const isOperation = (position: number): boolean => operands[position].length > 0;
  const unfinished = operands.map((list) => list.filter(isOperation).length);
  const usesLeft = users.map((list) => list.length);
  const finishedAt = instructions.map(() => 0);
  const ready = new Set(
    [...instructions.keys()].filter((k) => isOperation(k) && unfinished[k] === 0),
  );

  /** The values in registers, the least recently used first. */
  const held = new Set<number>();
  let clock = 0;
  const startOf = (position: number): number =>
    Math.max(clock, ...operands[position].map((k) => finishedAt[k]));

  function cost(position: number): number {
    const loads = operands[position].filter((k) => !held.has(k)).length;
    const freed = operands[position].filter((k) => held.has(k) && usesLeft[k] === 1).length;
    const taken = users[position].length > 0 ? 1 : 0;
    const wait = Math.max(0, startOf(position) - clock - HIDDEN_WAIT);
    return loads + wait + WORTH_OF_A_REGISTER * (taken - freed);
  }

  function issue(position: number): void {
    const start = startOf(position);
    clock = Math.max(clock + CYCLES_AN_OPERATION, start - HIDDEN_WAIT);
    finishedAt[position] = start + (LATENCY[instructions[position].operation] ?? 1);
    for (const operand of operands[position]) usesLeft[operand]--;
    for (const value of [...operands[position], position]) {
      held.delete(value);
      if (usesLeft[value] > 0) held.add(value);
    }
    for (const oldest of [...held].slice(0, 1 - registers)) held.delete(oldest);
    ready.delete(position);
    for (const user of users[position]) if (--unfinished[user] === 0) ready.add(user);
  }

  const order: number[] = [];
  while (ready.size > 0) {
    let [best, least] = [-1, Infinity];
    for (const position of ready) {
      const its = cost(position);
      if (its < least || (its === least && position < best)) [best, least] = [position, its];
    }
    order.push(best);
    issue(best);
  }
  return order;
}
