/** A law: a property of a stage that fast-check tries to break. */
import fc from 'fast-check';

/** What went wrong, and with what, in lines for a person. */
export type Violation = readonly string[];

export interface Law<Subject> {
  name: string;
  statement: string;
  /** Gives the shrunk violation, if there is one. */
  test(
    subject: Subject,
    options: fc.Parameters<unknown>,
  ): Violation | undefined | Promise<Violation | undefined>;
}

/** `prepare` is called once a stage, and gives the check of one generated case. */
export function law<Subject, Case>(
  name: string,
  statement: string,
  cases: fc.Arbitrary<Case>,
  prepare: (subject: Subject) => (given: Case) => Violation | undefined | false,
): Law<Subject> {
  return {
    name,
    statement,
    test(subject, { seed, numRuns }) {
      const check = prepare(subject);
      const { counterexample } = fc.check(
        fc.property(cases, (given) => !check(given)),
        { seed, numRuns },
      );
      return (counterexample && check(counterexample[0])) || undefined;
    },
  };
}

export const figure = (value: number): string => `${Number(value.toPrecision(4))}`;
