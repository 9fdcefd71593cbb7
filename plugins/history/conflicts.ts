import type { Change } from 'aitta/vanilla'

/** The places in the state that some changes affect, each as text. */
interface Footprint {
  changed: Set<string>
  /** Those places, and each one above them. */
  reached: Set<string>
}

/** Adds the places of `changes` to a footprint. An insertion or removal affects its whole list. */
function trace(changes: Change[], footprint: Footprint = { changed: new Set(), reached: new Set() }): Footprint {
  for (const { op, path } of changes) {
    const keys = op !== 'replace' && typeof path.at(-1) === 'number' ? path.slice(0, -1) : path
    let place = ''
    for (const key of keys) footprint.reached.add((place += `${String(key)}\0`))
    footprint.changed.add(place)
  }
  return footprint
}

/** Kept, so that a small change does not go through all of a large step again. */
const footprints = new WeakMap<Change[], Footprint>()

function footprintOf(step: Change[]): Footprint {
  if (!footprints.has(step)) footprints.set(step, trace(step))
  return footprints.get(step)!
}

const overlap = (a: Set<string>, b: Set<string>): boolean =>
  a.size > b.size ? overlap(b, a) : [...a].some(place => b.has(place))

/** The steps that can still be applied after changes that are not steps, or that those depend on. */
export function withoutConflicts(steps: Change[][], foreign: Change[]): Change[][] {
  if (!steps.length) return steps
  const blocked = trace(foreign)
  const kept: Change[][] = []
  for (const step of [...steps].reverse()) {
    const { changed, reached } = footprintOf(step)
    if (overlap(changed, blocked.reached) || overlap(reached, blocked.changed)) trace(step, blocked)
    else kept.push(step)
  }
  return kept.reverse()
}
