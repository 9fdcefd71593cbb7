import { fail } from '../errors'
import { createRoot } from '../reactive/adopt'
import { within } from '../reactive/ambient'
import { isObject, type Container } from '../reactive/containers'
import { createJournal } from '../reactive/journal'
import { nodes } from '../reactive/node'
import { kindOf } from '../reactive/path'
import type { PluginInput } from '../types'
import { defineAction } from './actions'
import { createFacade } from './facade'
import { defineGetter } from './getters'
import { initialState, instances, type Definition, type Instance, type Recipe, type Scope } from './instance'
import { createMembers } from './members'
import { activate, globalPlugins } from './plugins'

/** Set while a page's dehydrated state is being handed out, to reach stores that are defined late. */
export let definitionHook: ((instance: Instance) => void) | undefined

/** Sets or clears `definitionHook`. */
export function setDefinitionHook(hook: typeof definitionHook): void {
  definitionHook = hook
}

function assertDistinctNames(state: object, { getters, actions }: Definition, members: object): void {
  const uses = new Map<string, string>()
  const groups = { 'a store member': members, 'a state key': state, 'a getter': getters, 'an action': actions }
  for (const [use, group] of Object.entries(groups)) {
    for (const name of Object.keys(group ?? {})) {
      if (uses.has(name)) fail('name used twice', `"${name}" is both ${uses.get(name)} and ${use}`)
      uses.set(name, use)
    }
  }
}

/** Adds a definition's getters and actions to an instance, in place of any with the same names. */
export function defineBehaviour(instance: Instance, { getters, actions }: Definition): void {
  for (const name in getters) defineGetter(instance, name, getters[name])
  for (const name in actions) defineAction(instance, name, actions[name])
}

/** Makes an instance whose plugins are not running yet. */
export function createStoreInstance(recipe: Recipe, lifetime: Instance['lifetime'], scope?: Scope): Instance {
  return within({ scope }, () => {
    const definition = recipe.latest
    const state = isObject(definition) && initialState(definition)
    if (kindOf(state) !== 'Object' || typeof state.then === 'function') fail('bad definition', 'state')
    const root = createRoot(state)
    const instance = {
      recipe,
      lifetime,
      scope,
      root,
      journal: createJournal(root),
      getters: [] as Instance['getters'],
      actionListeners: new Set(),
      subscriptions: new Set(),
      plugins: new Map(),
    } as Instance
    const store = (root.owner = instance.store = createFacade(instance))
    instance.members = Object.assign(createMembers(instance), recipe.extend?.(store))
    assertDistinctNames(root.raw, definition, instance.members)
    defineBehaviour(instance, definition)
    nodes.set(store, root)
    instances.set(store, instance)
    return instance
  })
}

/** The recipe for the arguments of `defineStore`. */
export function createRecipe(args: Container[], extend?: Recipe['extend'], family: PluginInput[] = []): Recipe {
  const options = typeof args[0] === 'string' ? { ...args[1], id: args[0] } : args[0]
  return { options, latest: options, pluginLists: [globalPlugins, family, []], extend }
}

/** Makes the instance that a module exports, and starts its plugins. */
export function createSharedStore(recipe: Recipe): Container {
  const instance = createStoreInstance(recipe, 'shared')
  definitionHook?.(instance)
  activate(instance)
  return instance.store
}
