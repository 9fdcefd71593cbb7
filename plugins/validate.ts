import { computed, type Plugin } from 'aitta/vanilla'
import { isEqual, isThenable, problem, type Data } from './shared/data'

/** One way in which the state breaks its schema. */
export interface Issue {
  readonly path: readonly PropertyKey[]
  readonly message: string
}

/** The part of Standard Schema, version 1, that is used. zod, valibot and arktype have it. */
export interface StandardSchema {
  readonly '~standard': { readonly validate: (value: unknown) => unknown }
}

declare module 'aitta/types' {
  interface StoreDefine<S, A, G> {
    /** A Standard Schema for the whole state. Needs the `validate()` plugin. */
    schema?: StandardSchema
    /** Undoes a batch that leaves the state invalid, and throws an error that has its `issues`. */
    strict?: boolean
  }
  interface PluginMembers<S, A, G> {
    /** What is wrong with the state, on a store with a `schema`. Reactive. */
    readonly $issues: readonly Issue[]
  }
}

function issuesOf(schema: StandardSchema, state: unknown): Issue[] {
  const result: Data = schema['~standard'].validate(state)
  if (isThenable(result)) {
    result.then(undefined, () => {})
    throw problem('The schema is async, but a write cannot wait. Move the async check to an action.')
  }
  return Array.from(result.issues ?? [], ({ path = [], message }: Data) => ({
    path: Array.from(path, (step: Data) => (typeof step === 'object' ? step.key : step)),
    message,
  }))
}

/**
 * The plugin that checks state against its `schema`, and lists what is wrong in `$issues`.
 *
 * @example
 * use(validate())
 * const form = defineStore({ state: { email: '' }, schema: z.object({ email: z.email() }) })
 */
export function validate(): Plugin {
  const plugin: Plugin = ({ store, options, beforeCommit }) => {
    const { schema } = options
    if (!schema) return
    if (typeof schema['~standard']?.validate !== 'function') {
      throw problem('`schema` is not a Standard Schema. Pass one from a current zod, valibot or arktype.')
    }
    let last: Issue[] = []
    const issues = computed(() => {
      const next = issuesOf(schema, store.$snapshot())
      return isEqual(last, next) ? last : (last = next)
    })
    const assertValid = (): void => {
      if (!issues.value.length) return
      const list = issues.value.map(({ path, message }) => `${path.map(String).join('.') || 'state'}: ${message}`)
      throw Object.assign(problem(`The state breaks its schema. ${list.join('; ')}`), { issues: issues.value })
    }

    // Read at once, so that an async schema is refused at the definition.
    const startsInvalid = issues.value.length > 0
    if (options.strict) {
      // Storage may have been read before this plugin ran. That load is taken back, and made again under the guard.
      const reloads = startsInvalid && store.$persist?.hydrated
      if (reloads) store.$transaction(() => store.$reset(), { origin: 'persist' })
      assertValid()
      beforeCommit(assertValid)
      if (reloads) void store.$persist.hydrate()
    }
    return {
      get $issues() {
        return issues.value
      },
    }
  }
  return Object.assign(plugin, { id: 'validate' })
}
