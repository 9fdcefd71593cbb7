import { refuseWrite } from '../../errors'
import { ABSENT } from '../../kinds/kind'
import type { Properties } from '../../kinds/properties'
import { unwrap } from '../../state/forms'
import { addFinders } from '../../state/guards'
import { belongsToInstance } from '../../state/parents'
import { Revision, shallowCopyAt } from '../../state/revision'
import { isRendering } from '../rendering'
import { View } from './view'

/** A larger container is not copied for each view. */
const MAX_COPIED = 32

const INSPECT = /* @__PURE__ */ Symbol.for('nodejs.util.inspect.custom')

/** Node calls this on the proxy. */
function inspect(this: object): object {
  return unwrap(this)
}

/** A view whose result is a proxy that stands for an object, a list, a `Map` or a `Set`. */
export abstract class ContainerView extends View implements ProxyHandler<object> {
  readonly result: object = new Proxy(this.createTarget(), this)

  /**
   * Consoles show a proxy's target and run no traps, so the target has the data.
   * A read-only view may be frozen, as React does to a `style`, and so needs a target of its own.
   */
  private createTarget(): object {
    const { node, version, kind } = this
    if (node && this.isWritable) return node.known
    const isRevision = version instanceof Revision
    const size = isRevision ? version.size : kind.size(version)
    if (size <= MAX_COPIED) return isRevision ? shallowCopyAt(version) : kind.quickCopy(version)
    const data = isRevision ? version.node.known : version
    const target = (Array.isArray(data) ? [] : {}) as Properties
    target.data = data
    target[INSPECT] = inspect
    return target
  }

  /**
   * The copy to make a write on, if it is taken for an instance's cache. Otherwise the write is refused.
   * Outside a render, a cache is told from an edit by filling something that was empty.
   */
  protected scratchFor(previous: unknown, next: unknown): object {
    const { node, kind } = this
    const isInstance = node ? belongsToInstance(node) : kind.isInstance(this.version)
    const fillsCache = isRendering() || previous === ABSENT || previous == null || previous === next
    if (!isInstance || !fillsCache) refuseWrite()
    if (!this.scratch) {
      const copy = kind.copy(this.source())
      addFinders(copy, kind)
      this.scratch = copy
    }
    return this.scratch
  }

  abstract get(target: object, key: PropertyKey, receiver: unknown): unknown

  getPrototypeOf(target: object): object | null {
    return Object.getPrototypeOf(Object.isExtensible(target) ? (this.node?.known ?? this.version) : target)
  }

  setPrototypeOf(): never {
    refuseWrite()
  }
}
