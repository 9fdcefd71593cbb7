import { fail } from '../errors'
import { ambient } from '../reactive/ambient'
import { observe } from '../reactive/links'
import { createStoreInstance } from './create'
import { dehydrate, isBrowser, loadState, parseDehydrated } from './hydration'
import { instanceOf, type Instance, type Recipe, type Scope } from './instance'
import { dispose } from './members'
import { activate } from './plugins'

/** In development: for each shared instance, how many live scopes have one of their own. */
const scopeCounts = new WeakMap<Instance, number>()

function countScope(shared: Instance, step: number): void {
  if (!scopeCounts.has(shared)) {
    const stop = observe(shared.root, () => {
      if (!scopeCounts.get(shared) || ambient.origin) return
      stop()
      console.warn(
        `[aitta] A write went to the shared instance of ${shared.members.$id ?? 'a store'}, though a scope has its own. ` +
          'Take the store from useInstance() or scope.get(), and after an await use this.$sibling(store).',
      )
    })
  }
  scopeCounts.set(shared, (scopeCounts.get(shared) ?? 0) + step)
}

/**
 * A set of store instances of its own: one for each request, test or widget.
 * With text from `dehydrate()`, each starts from the state in it.
 *
 * @example
 * const scope = createScope()
 * await scope.get(cart).load()
 * renderToString(<StoreProvider scope={scope}><App /></StoreProvider>)
 */
export function createScope(text?: string): Scope {
  const states = parseDehydrated(text)
  const own = new Map<Instance, Instance>()
  let disposed = false
  const scope: Scope = {
    get(store) {
      const shared = instanceOf(store, 'scope.get()')
      if (shared.lifetime !== 'shared') return shared.store
      let instance = own.get(shared)
      if (!instance) {
        // What the instance is given with `$use` stays its own.
        const [global, family, given] = shared.recipe.pluginLists
        const recipe: Recipe = Object.assign(Object.create(shared.recipe), {
          pluginLists: [global, family, [...given]],
        })
        own.set(shared, (instance = createStoreInstance(recipe, 'scoped', scope)))
        loadState(instance, states, isBrowser())
        if (!disposed) activate(instance)
        if (process.env.NODE_ENV !== 'production' && !disposed) countScope(shared, 1)
      }
      return instance.store
    },
    dehydrate() {
      const all = new Map(states)
      for (const { members, root } of own.values()) {
        if (members.$id === undefined || all.has(members.$id)) fail('needs id', Object.keys(root.raw).join(', '))
        all.set(members.$id, root.live)
      }
      return dehydrate(all)
    },
    dispose() {
      for (const [shared, instance] of own) {
        dispose(instance)
        if (process.env.NODE_ENV !== 'production' && !disposed) countScope(shared, -1)
      }
      disposed = true
    },
  }
  return scope
}
