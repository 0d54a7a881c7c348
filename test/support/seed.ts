import fc from 'fast-check';

// Properties are seeded, so a run repeats. RAREFY_TEST_SEED explores other cases.
fc.configureGlobal({ seed: Number(process.env.RAREFY_TEST_SEED ?? 14), numRuns: 200 });
