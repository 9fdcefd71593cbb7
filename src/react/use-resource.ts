import { fail } from '../errors'
import { untracked } from '../reactive/ambient'
import type { Container } from '../reactive/containers'
import { watch } from '../reactive/effect'
import type { Resource, Snapshot } from '../types'
import { useSelection } from './selection'

type AnyResource = Resource<unknown, unknown>

const firstLoads = new WeakMap<AnyResource, Promise<void>>()

function firstLoadOf(resource: AnyResource): Promise<void> {
  if (!firstLoads.has(resource)) {
    const ended = new Promise<void>(resolve => {
      const stop = untracked(() =>
        watch(
          () => resource.status,
          () => {
            stop()
            firstLoads.delete(resource)
            resolve()
          },
        ),
      )
    })
    firstLoads.set(resource, ended)
  }
  return firstLoads.get(resource)!
}

function outcomeOf({ status, value, error }: AnyResource): object {
  return { loading: status === 'loading', failed: status === 'error', value, error }
}

/**
 * A resource's value. It suspends on the first load, and throws a failure to the error boundary.
 *
 * @example
 * const product = useResource(products.of(id))
 */
export function useResource<T>(resource: AnyResource & { '~result'?: T }): Snapshot<T> {
  if (typeof resource?.refresh !== 'function') fail('not a resource')
  const { loading, failed, value, error }: Container = useSelection(resource, outcomeOf)
  // Thrown, not given to `use`, which React 18 lacks.
  if (loading) throw firstLoadOf(resource)
  if (failed) throw error
  return value
}
