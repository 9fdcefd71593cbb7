import type { PluginContext } from 'aitta/vanilla'
import { isThenable, problem, type Data } from './data'

/** One way in which the state breaks its schema. */
export interface Issue {
  readonly path: readonly PropertyKey[]
  readonly message: string
}

/** The part of Standard Schema, version 1, that is used. zod, valibot and arktype have it. */
export interface StandardSchema {
  readonly '~standard': { readonly validate: (value: unknown) => unknown }
}

/** What is wrong with `state`. */
export function issuesOf(schema: StandardSchema, state: unknown): Issue[] {
  if (typeof schema['~standard']?.validate !== 'function') {
    throw problem('`schema` is not a Standard Schema. Pass one from a current zod, valibot or arktype.')
  }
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

/** Throws an error that has the issues, if there are any. */
export function assertNoIssues(issues: Issue[]): void {
  const list = issues.map(({ path, message }) => `${path.map(String).join('.') || 'state'}: ${message}`)
  if (list.length) throw Object.assign(problem(`The state breaks its schema. ${list.join('; ')}`), { issues })
}

/** Throws if a strict store is invalid now. For what runs before `validate()` has started, or before a batch has ended. */
export function assertValidIfStrict({ store, options }: PluginContext): void {
  if (options.strict && options.schema) assertNoIssues(issuesOf(options.schema, store.$snapshot()))
}
