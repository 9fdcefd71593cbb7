import fc from 'fast-check'

/** An edit is a list of dice throws, so that the same one can be made on a store and on plain data. */
export const edit = fc.array(fc.nat(9999), { minLength: 12, maxLength: 12 })

export const sample = () => ({
  n: 0,
  user: { name: 'a', address: { city: 'x' } },
  list: [{ id: 1, tags: ['a'] }, { id: 2, tags: [] }, 3, 1, 2],
  map: new Map<unknown, unknown>([
    ['a', { n: 1 }],
    [2, 'two'],
  ]),
  set: new Set<unknown>(['x', { n: 1 }]),
  due: new Date(0),
})

const isObject = value => typeof value === 'object' && value !== null

const childrenOf = value =>
  value instanceof Map || value instanceof Set ? [...value.values()] : value instanceof Date ? [] : Object.values(value)

/** Every container below `root`, each once, in an order that equal graphs share. */
export function containersOf(root) {
  const found = new Set([root])
  for (const each of found) for (const child of childrenOf(each)) if (isObject(child)) found.add(child)
  return [...found]
}

/** A description that two graphs share only if their values, types, key order and sharing are the same. */
export function shapeOf(value, ids = new Map()) {
  if (!isObject(value)) return value
  if (ids.has(value)) return `#${ids.get(value)}`
  ids.set(value, ids.size)
  if (value instanceof Date) return ['Date', value.getTime()]
  if (value instanceof Set) return ['Set', ...[...value].map(member => shapeOf(member, ids))]
  if (Array.isArray(value)) return ['Array', ...Array.from(value, item => shapeOf(item, ids))]
  const entries = value instanceof Map ? [...value] : Object.entries(value)
  return [value instanceof Map ? 'Map' : 'Object', ...entries.map(([key, child]) => [key, shapeOf(child, ids)])]
}

/** A copy with no sharing, no holes and sorted keys: what a replay restores. */
export function treeOf(value) {
  if (!isObject(value)) return value
  if (value instanceof Date) return new Date(value.getTime())
  if (value instanceof Set) return new Set([...value].map(treeOf))
  if (Array.isArray(value)) return Array.from(value, treeOf)
  const entries = (value instanceof Map ? [...value] : Object.entries(value)).map(([key, child]) => [
    key,
    treeOf(child),
  ])
  entries.sort(([a], [b]) => (`${a}` < `${b}` ? -1 : 1))
  return value instanceof Map ? new Map(entries) : Object.fromEntries(entries)
}

/** Replays changes on plain data, without the library. */
export function replay(root, changes) {
  for (const { op, path, value } of changes) {
    const parent = path.slice(0, -1).reduce((each, key) => (each instanceof Map ? each.get(key) : each[key]), root)
    const key = path.at(-1)
    if (Array.isArray(parent)) parent.splice(key, op === 'add' ? 0 : 1, ...(op === 'remove' ? [] : [treeOf(value)]))
    else if (parent instanceof Map && op === 'remove') parent.delete(key)
    else if (parent instanceof Map) parent.set(key, treeOf(value))
    else if (op === 'remove') delete parent[key]
    else parent[key] = treeOf(value)
  }
  return root
}

/** Makes one edit with plain JavaScript. */
export function applyEdit(root, throws: number[], { sharing = true, cycles = false } = {}) {
  const dice = [...throws]
  const roll = (sides: number) => (dice.push(dice[0]), dice.shift() % sides)
  const pick = list => list[roll(list.length)]
  const containers = containersOf(root)
  const target = pick(containers)
  const fits = other => cycles || !containersOf(other).includes(target)
  const value = () => {
    const n = roll(5)
    const existing = pick(containers)
    const fresh = [
      n,
      `s${n}`,
      null,
      undefined,
      NaN,
      { id: n },
      [n, { id: n }],
      new Map([['k', { n }]]),
      new Set([n]),
      new Date(n),
    ]
    const chosen = roll(fresh.length + 3)
    return chosen < fresh.length ? fresh[chosen] : sharing && fits(existing) ? existing : n
  }
  const key = () => pick(['a', 'b', 'n', 'list', 'user', 'constructor'])
  const index = () => roll(target.length + 1)
  const rank = item => (typeof item === 'number' && item) || (typeof item?.id === 'number' && item.id) || 0
  const listEdits = [
    () => target.push(value()),
    () => target.push(value(), value()),
    () => target.pop(),
    () => target.shift(),
    () => target.unshift(value(), value()),
    () => target.splice(index(), roll(3), ...Array.from({ length: roll(3) }, value)),
    () => target.splice(-roll(3)),
    () => target.sort((a, b) => rank(a) - rank(b)),
    () => target.reverse(),
    () => target.fill(sharing ? value() : 7, index(), index()),
    () => sharing && target.copyWithin(index(), index()),
    () => (target[index() + roll(2)] = value()),
    () => (target.length = index() + roll(2)),
    () => delete target[index()],
    () => target.splice(index(), 0, ...target.splice(index(), 1)),
    () => {
      // Out of the state, edited there, and back in.
      const item = target.shift()
      if (isObject(item) && item.constructor === Object) item.b = roll(9)
      target.push(item)
    },
  ]
  const mapEdits = [
    () => target.set(pick(['a', 'b', 2]), value()),
    () => target.delete(pick(['a', 'b', 2])),
    () => roll(3) || target.clear(),
  ]
  const setEdits = [
    () => target.add(value()),
    () => target.delete(pick([...target, 0])),
    () => roll(3) || target.clear(),
  ]
  const dateEdits = [() => target.setTime(roll(99)), () => target.setUTCHours(roll(24), roll(60))]
  const objectEdits = [
    () => (target[key()] = value()),
    () => (target[key()] = value()),
    () => delete target[key()],
    () => Object.assign(target, { a: value(), b: value() }),
    () => Array.isArray(target.list) && (target.list = target.list.filter((_, i) => i !== 1)),
  ]
  const kinds = [
    [Array, listEdits],
    [Map, mapEdits],
    [Set, setEdits],
    [Date, dateEdits],
    [Object, objectEdits],
  ]
  pick(kinds.find(([type]) => target instanceof type)[1])()
}

/** Runs a seeded property. In the environment, `RUNS` asks for more, `SEED` for others, and `SHRINK` for the smallest failure. */
export const check = (property, runs: number) =>
  fc.assert(property, {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.RUNS ?? runs),
    endOnFailure: !process.env.SHRINK,
  })
