import * as React from 'react'
import { untracked } from '../reactive/ambient'
import type { Container } from '../reactive/containers'
import { lookUp, writePath } from '../reactive/path'
import { capture } from '../reactive/select'
import { instanceOf, resolve, type Instance } from '../store/instance'
import { stepsIn } from '../store/members'
import type { AnyPath, AnyStore, InputAt, Path, Snapshot, ValueAt } from '../types'
import { useScope } from './context'
import { useSelection } from './selection'
import { useView } from './use-view'

/** The part of a store's type that can be written: its state and its writable getters. */
export type WritableOf<T extends AnyStore> = T['~types']['writable']

/** A value and its setter, as `useState` gives them. */
export type StatePair<Value, Input = Value | Snapshot<Value>> = [
  value: Value,
  setValue: (next: Input | ((previous: Value) => Input)) => void,
]

function createSetter({ root }: Instance, steps: unknown[]): (next: unknown) => void {
  return next =>
    untracked(() =>
      writePath(
        root.live,
        steps,
        typeof next === 'function' ? next(capture(lookUp(root.live, steps).value).value) : next,
      ),
    )
}

function useScopedInstance(store: AnyStore, caller: string): Instance {
  return instanceOf(resolve(store, useScope()), caller)
}

/**
 * `[value, setValue]` for a state key, a writable getter or a path, as `useState` gives them.
 * Code built with React Compiler must use this name, not `storeToState`.
 *
 * @example
 * const [name, setName] = useStoreState(form, 'user.name')
 */
export function useStoreState<T extends AnyStore, const P extends AnyPath>(
  store: T,
  path: Path<WritableOf<T>, P>,
): StatePair<ValueAt<WritableOf<T>, P>, InputAt<WritableOf<T>, P>>
export function useStoreState(store: AnyStore, path: AnyPath): StatePair<unknown> {
  const instance = useScopedInstance(store, 'storeToState()')
  const bind = (): {
    instance: Instance
    parts: unknown[]
    select: (state: unknown) => unknown
    set: (next: unknown) => void
  } => {
    const steps = stepsIn(instance, path)
    return { instance, parts, select: state => lookUp(state, steps).value, set: createSetter(instance, steps) }
  }
  // An array path is new in each render, and may change its length, which a dependency list must not.
  const parts = [typeof path, path].flat()
  const [held, hold] = React.useState(bind)
  let binding = held
  if (
    held.instance !== instance ||
    held.parts.length !== parts.length ||
    parts.some((part, i) => !Object.is(part, held.parts[i]))
  ) {
    hold((binding = bind()))
  }
  return [useSelection(instance.root.live, binding.select, instance.scope), binding.set]
}

/**
 * A `[value, setValue]` pair for every key. Only the keys that are taken subscribe.
 * Code built with React Compiler must use this name, not `storeToStates`.
 *
 * @example
 * const { query: [query, setQuery] } = useStoreStates(search)
 */
export function useStoreStates<T extends AnyStore>(
  store: T,
): { [K in keyof WritableOf<T>]-?: StatePair<WritableOf<T>[K]> }
export function useStoreStates(store: AnyStore): unknown {
  const instance = useScopedInstance(store, 'storeToStates()')
  const view = useView(instance.root)
  // eslint-disable-next-line react-hooks/exhaustive-deps
  const setters = React.useMemo(() => new Map<unknown, unknown>(), [instance])
  const get = (_: unknown, key: string | symbol): Container => {
    if (typeof key === 'symbol') return
    if (!setters.has(key)) setters.set(key, createSetter(instance, [key]))
    return [view[key], setters.get(key)]
  }
  return new Proxy(
    {},
    {
      get,
      has: (_, key) => key in view,
      ownKeys: () => Object.keys(view),
      getOwnPropertyDescriptor: (_, key) =>
        key in view ? { get: () => get(_, key), enumerable: true, configurable: true } : undefined,
    },
  )
}

/**
 * `[value, setValue]` for a state key, a writable getter or a path. It is a hook: see `useStoreState`.
 *
 * @example
 * const [count, setCount] = storeToState(counter, 'count')
 */
export const storeToState: typeof useStoreState = useStoreState

/**
 * A `[value, setValue]` pair for every key. It is a hook: see `useStoreStates`.
 *
 * @example
 * const { count: [count, setCount] } = storeToStates(counter)
 */
export const storeToStates: typeof useStoreStates = useStoreStates
