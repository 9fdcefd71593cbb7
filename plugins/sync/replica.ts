import { lookUp, type Change, type PluginContext } from 'aitta/vanilla'
import { get, initialStateOf, type Data } from '../shared/data'
import { graft, pick, selectionAt, type Selection } from '../shared/selection'
import { update } from '../shared/update'
import { compare, DEFAULT, GIVEN, isDeletion, LOADED, shelve, valueOf, type Placement, type Shelf } from './shelf'

/** A store's state with its versions. It knows nothing of messages. */
export interface Replica {
  root: Shelf
  /** Gives versions to local changes. Returns the paths to tell the peers of. */
  record(changes: Change[]): string[][]
  /** Takes what wins in a peer's shelf, as one batch. Returns whether something is missing. */
  merge(theirs: Shelf): boolean
}

/** The version of a change that is no edit. Clearing the stored record is an edit: the others must forget too. */
const versionOf = ({ origin, action }: Change): number | undefined =>
  origin === 'hydrate' ? GIVEN : origin === 'persist' && action !== 'clear' ? LOADED : undefined

/** A replica of the store as it is now. With `receiveOnly`, its own state has no say. */
export function createReplica({ store, options }: PluginContext, selection: Selection, receiveOnly?: boolean): Replica {
  const root: Shelf = { version: DEFAULT, children: new Map() }
  const state = store.$state

  const write = (placements: Placement[]): void =>
    store.$transaction(
      () => {
        for (const { path, shelf } of placements) {
          const key = path.at(-1)!
          const parent: Data = lookUp(state, path.slice(0, -1)).value
          const inner = selectionAt(selection, state, path)
          if (!inner || Object(parent) !== parent) continue
          const next = isDeletion(shelf) ? {} : { [key]: graft(get(parent, key), pick(valueOf(shelf), inner), inner) }
          update(parent, next, { keepsHeld: true }, [key])
        }
      },
      { origin: 'sync' },
    )

  const shelveAll = (source: Data, version: number): void => {
    const how = { version, onShelved() {}, onOutranked() {} }
    for (const key of new Set([...root.children!.keys(), ...Object.keys(source)]))
      shelve(root, source, [key], selection, how)
  }

  if (!receiveOnly) {
    shelveAll(initialStateOf(options), DEFAULT)
    shelveAll(state, store.$persist?.hydrated ? LOADED : GIVEN)
  }

  return {
    root,
    record(changes) {
      const paths: string[][] = []
      const outranked: Placement[] = []
      const done = new Set<string>()
      for (const change of changes) {
        const version = versionOf(change)
        // A list is one value, so one look at it serves all the changes inside it.
        const end = change.path.findIndex(key => typeof key !== 'string')
        const [key, ...inside] = end < 0 ? change.path : change.path.slice(0, end)
        const place = JSON.stringify([version, key, inside])
        if (change.origin === 'sync' || (receiveOnly && version === undefined) || done.has(place)) continue
        done.add(place)
        const how = {
          version,
          onShelved: ({ path }: Placement) => paths.push(path),
          onOutranked: (kept: Placement) => outranked.push(kept),
        }
        shelve(root, state, [key], selection, receiveOnly ? { ...how, version: DEFAULT } : how, inside)
      }
      if (outranked.length) write(outranked)
      return paths
    },
    merge(theirs) {
      const { wins, hasGap, commit } = compare(root, theirs, selection)
      if (wins.length) write(wins)
      commit()
      return hasGap
    },
  }
}
