/** A map that can be iterated, yet keeps none of its keys alive. */
export class WeakKeys<K extends object, V> {
  values = new WeakMap<K, V>()
  refs: WeakRef<K>[] = []
  sweepAt = 0

  get(key: K): V | undefined {
    return this.values.get(key)
  }

  set(key: K, value: V): void {
    // Sweeping each time the list doubles keeps both its length and the cost in proportion.
    if (this.refs.length > this.sweepAt) {
      this.refs = [...this.keys()].map(alive => new WeakRef(alive))
      this.sweepAt = this.refs.length * 2
    }
    this.refs.push(new WeakRef(key))
    this.values.set(key, value)
  }

  delete(key: K): void {
    this.values.delete(key)
  }

  keys(): IterableIterator<K> {
    return new Set(this.refs.map(ref => ref.deref()!).filter(key => this.values.has(key))).values()
  }
}
