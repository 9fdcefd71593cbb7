import { vi } from 'vitest'

/** Stands in for the Redux DevTools extension, with the messages of its `connect` (extension/src/pageScript/api). */
export function installExtension() {
  const log = []
  const listeners = new Set<(message: object) => void>()
  const connect = vi.fn(() => ({
    init: state => log.push({ init: JSON.stringify(state) }),
    send: (action, state) => log.push({ action, state: JSON.stringify(state) }),
    subscribe: listener => (listeners.add(listener), () => listeners.delete(listener)),
  }))
  vi.stubGlobal('window', { __REDUX_DEVTOOLS_EXTENSION__: { connect } })
  const dispatch = (payload, state?) => listeners.forEach(listener => listener({ type: 'DISPATCH', payload, state }))
  return { log, listeners, connect, dispatch }
}
