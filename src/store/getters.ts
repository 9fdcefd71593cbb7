import { fail } from '../errors'
import { ambient, untracked, within } from '../reactive/ambient'
import { Computed } from '../reactive/computed'
import { ABSENT, type Container } from '../reactive/containers'
import { clock, track } from '../reactive/graph'
import { liveNodeOf, unwrap } from '../reactive/node'
import { settled } from '../reactive/plain'
import { capture, derived, select, standIns } from '../reactive/select'
import { isCurrent, shownSnapshotOf } from '../reactive/snapshot'
import { isRef } from '../reactive/valtio'
import type { Getters } from '../types'
import { expose } from './facade'
import type { Instance } from './instance'

/** A function that reads state when called, as in `state => id => ...`. A component is a value like any other. */
const isLookup = (value: unknown): value is Container => typeof value === 'function' && !/^[A-Z]/.test(value.name)

/** Adds a cached getter, which can also be read from any snapshot of the store. */
export function defineGetter(instance: Instance, name: string, getter: Getters[string]): void {
  const { root, store, members, scope } = instance
  const { get = getter, set }: Container = getter ?? {}
  if (typeof get !== 'function') fail('bad definition', `getter "${name}"`)

  const inScope =
    (fn: Container) =>
    (...args: unknown[]): unknown =>
      within({ ...ambient, scope }, () => fn.apply(store, args))
  const evaluate = (self: unknown): unknown => {
    const value = get.call(self, self)
    return scope && isLookup(value) ? inScope(value) : value
  }
  const cached: Computed<Container> = new Computed(() => {
    const value = evaluate(store)
    // What it will read is unknown when a selector returns it, so that selector follows the whole store.
    if (isLookup(value) && !value.name && !isRef(value))
      standIns.set(value, () => (cached.peek() === value ? settled(root.live)[name] : value))
    return value
  }, name)
  const selection = select(() => cached.value)
  const currentSnapshot = (): unknown => untracked(() => selection.value.value)
  const results = new WeakMap<object, { seen: unknown; value: unknown; at: number }>()
  let evaluating = false

  const evaluateOn = (snapshot: Container): Container => {
    if (evaluating) fail('getter cycle', name)
    const self = new Proxy(snapshot, { get: (_, key) => (key in members ? members : snapshot)[key] })
    evaluating = true
    try {
      return within({ scope, hydrating: ambient.hydrating }, () => capture(evaluate(self)).value)
    } finally {
      evaluating = false
    }
  }

  const showsNow = (snapshot: object): boolean => !ambient.hydrating && isCurrent(root, snapshot)

  const lookUpIn = (snapshot: object): unknown => {
    const lookup = (...args: unknown[]): unknown => {
      const isNow = showsNow(snapshot)
      // Whoever asks an old snapshot has to catch up.
      if (!isNow) track(cached, ABSENT)
      const result = (isNow ? cached.value : evaluateOn(snapshot))(...args)
      return untracked(() => capture(result).value)
    }
    derived.add(lookup)
    return lookup
  }

  const readFrom = (snapshot: object): unknown => {
    const isNow = showsNow(snapshot)
    let result = results.get(snapshot)
    // The objects in a result may be another store's, and so change though this snapshot has not.
    const isOutdated = isNow
      ? !isLookup(cached.value) || result?.seen !== cached.value
      : ambient.hydrating && result?.at !== clock
    if (!result || isOutdated) {
      const seen = isNow ? cached.value : evaluateOn(snapshot)
      const value = isLookup(seen) ? lookUpIn(snapshot) : isNow ? currentSnapshot() : seen
      results.set(snapshot, (result = { seen, value, at: clock }))
    }
    track(cached, result.seen)
    return result.value
  }

  // Only a shared store's getters stay linked unwatched: links from other stores would keep any other alive.
  cached.relink(instance.lifetime === 'shared')
  instance.getters.push(cached)
  expose(
    instance,
    members.$getters,
    name,
    function (this: object) {
      if (this === root.live && !ambient.hydrating) return cached.value
      if (liveNodeOf(this) !== root) return readFrom(unwrap(this))
      // A writable view. A handler that writes and reads in turn must not pay for a snapshot of all the state.
      return ambient.hydrating || isLookup(cached.value) ? readFrom(shownSnapshotOf(root)) : currentSnapshot()
    },
    set && inScope(set),
  )
}
