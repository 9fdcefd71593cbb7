import { defineStore } from 'aitta/vanilla'
import { memoryStorage, persistent } from 'aitta/plugins'
import { onTestFinished } from 'vitest'
import { sleep } from './helpers'

/** A storage that holds `records`, and notes each write. With `delay`, it answers after that many milliseconds. */
export function storageWith(records = {}, delay?: number) {
  const memory = memoryStorage()
  for (const [key, text] of Object.entries(records)) memory.setItem(key, text)
  const writes = []
  const slow = fn => (delay === undefined ? fn : (...args) => sleep(delay).then(() => fn(...args)))
  return {
    writes,
    all: () => Object.fromEntries(memory.getAllKeys().map(key => [key, memory.getItem(key)])),
    getAllKeys: memory.getAllKeys,
    getItem: slow(memory.getItem),
    setItem: slow((key, text) => (writes.push(text), memory.setItem(key, text))),
    removeItem: slow(memory.removeItem),
  }
}

/** A persisted store under the key `k`, disposed with the test, and a way to reload it. */
export function open(state, storage, persist = {}, rest = {}) {
  const errors = []
  const store = defineStore({
    state,
    persist: { key: 'k', storage, onError: error => errors.push(error.message), ...persist },
    ...rest,
  }).use(persistent())
  onTestFinished(() => store.$dispose())
  const reload = async () => {
    await store.$persist.flush()
    store.$dispose()
    const next = open(state, storage, persist, rest).store
    await next.$persist.ready
    return next
  }
  return { store, errors, reload }
}
