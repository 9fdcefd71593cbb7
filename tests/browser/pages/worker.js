import { indexedDBStorage, persistent, sync } from 'aitta/plugins'
import { defineStore, toPlain } from 'aitta/vanilla'

const store = defineStore('shared', {
  state: { a: 0, b: 0, worker: 0 },
  persist: { storage: indexedDBStorage() },
  sync: true,
}).use(persistent(), sync())
store.$subscribe(() => postMessage(toPlain(store)))
onmessage = ({ data }) => store.$patch(data)
