/** What each row is held to: `[peer, ratio]`, on 10,000 rows. */
export const targets = [
  {
    work: 'Edit a row on screen, with a selector',
    metric: 'edit',
    ours: 'aitta, selector',
    must: ['MobX', 1],
    aim: ['useState', 1.1],
  },
  {
    work: 'The same, with plain `useStore`',
    metric: 'edit',
    ours: 'aitta, useStore',
    must: ['MobX', 1.5],
    aim: ['MobX', 1],
  },
  {
    work: 'The same in a flat list, with `$each`',
    metric: 'flat',
    ours: 'aitta, $each',
    must: ['MobX', 1.1],
    aim: ['useState', 1.1],
  },
  {
    work: 'Mount the rows, with a selector',
    metric: 'mount',
    ours: 'aitta, selector',
    must: ['MobX', 1.25],
    aim: ['MobX', 1],
  },
  {
    work: 'Mount the rows, with plain `useStore`',
    metric: 'mount',
    ours: 'aitta, useStore',
    must: ['MobX', 1.25],
    aim: ['MobX', 1],
  },
  { work: 'Edit a row, then `$snapshot()`', metric: 'snapshot', must: ['immer', 1.5], aim: ['immer', 1] },
  { work: 'An action that adds one', metric: 'action', must: ['Pinia', 1], aim: ['MobX', 1] },
  { work: 'Unrelated write, then read a getter', metric: 'unrelated', must: ['Pinia', 1], aim: ['MobX', 1] },
  { work: 'Edit a row, then recompute the getter', metric: 'recompute', must: ['MobX', 1], aim: ['Pinia', 1] },
  { work: 'Create the store', metric: 'create', must: ['valtio', 1.2], aim: ['MobX', 1] },
  { work: '`shift` and `push`', metric: 'rotate', must: ['valtio', 1], aim: ['Pinia', 1] },
  {
    work: 'Encode for saving after an edit',
    metric: 'encode',
    must: ['JSON.stringify', 3],
    aim: ['JSON.stringify', 1.5],
  },
  { work: 'Heap, with one snapshot', metric: 'heap', must: ['valtio', 1.5], aim: ['valtio', 1.1] },
].map(target => ({ ours: 'aitta', ...target }))

/** The most that ten times the rows may cost. */
export const growth = [
  { work: 'A write with no snapshot', metric: 'write', ours: 'aitta', must: 2, aim: 1 },
  { work: 'Create the store', metric: 'create', ours: 'aitta', must: 15, aim: 10 },
  { work: 'Mount the rows', metric: 'mount', ours: 'aitta, selector', must: 15, aim: 10 },
]

export const metricNames = {
  edit: 'Edit on screen',
  flat: 'Edit in a flat list',
  mount: 'Mount',
  snapshot: 'Edit and snapshot',
  action: 'Action',
  write: 'Write to a row',
  unrelated: 'Unrelated write and getter',
  recompute: 'Recompute',
  create: 'Create',
  rotate: '`shift` and `push`',
  encode: 'Encode',
  heap: 'Heap (kB)',
}
