import * as React from 'react'
import { fail } from '../errors'
import { nodeOf } from '../state/forms'
import type { StateNode } from '../state/node'
import { instanceOf, instances, resolve, type Scope } from '../store/instance'
import type { Page } from '../store/page'
import type { AnyStore } from '../types'

/** What a `StoreProvider` gives the hooks below it. */
export interface Provided {
  /** Whose instances they use. With none, the shared ones. */
  scope: Scope | undefined
  /** In a browser: the state that they see before it is loaded, and while React hydrates. */
  page: Page | undefined
}

let context: React.Context<Provided | undefined> | undefined

/** Made on first use, since `createContext` does not exist in a server component. */
export const providedContext = (): React.Context<Provided | undefined> =>
  (context ??= React.createContext<Provided | undefined>(undefined))

/**
 * What the nearest provider gives. Reading a context makes React look closer at every sibling on each update,
 * so it is skipped until some provider has rendered. Only development builds check that hooks keep their order.
 */
export function useProvided(): Provided | undefined {
  if (process.env.NODE_ENV !== 'production') providedContext()
  // eslint-disable-next-line react-hooks/rules-of-hooks
  return context && React.useContext(context)
}

/** The node that a hook should follow for a store, or for a part of one. */
export function nodeFor(source: unknown, provided: Provided | undefined, caller: string): StateNode {
  const resolved = resolve(source, provided?.scope)
  // `nodeOf` finds a store too, but its table is several times slower on a proxy.
  return instances.get(resolved as object)?.root ?? nodeOf(resolved) ?? fail('not a store', caller)
}

/**
 * The live instance of `store` that belongs to the nearest `StoreProvider`. It subscribes to nothing.
 *
 * @example
 * const instance = useInstance(cart)
 * <button onClick={() => (instance.coupon = '')} />
 */
export function useInstance<T extends AnyStore>(store: T): T {
  return resolve(instanceOf(store, 'useInstance()').store, useProvided()?.scope) as T
}
