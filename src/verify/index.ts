/** `rarefy/verify`: the laws and their generators, for users' own test suites. */
export {
  between,
  differences,
  logBetween,
  REGIMES,
  rotations,
  states,
  statesWithin,
} from './arbitraries.js';
export type { Reach, State } from './arbitraries.js';
export { assertLaws } from './report.js';
export { laws, verifyCase, verifyStage } from './verify.js';
export type { Finding, StageOptions, VerifyOptions } from './verify.js';
