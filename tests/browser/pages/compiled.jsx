import {
  defineStore,
  useField,
  useInstance,
  useLocalStore,
  useMutable,
  useResource,
  useStore,
  useStoreState,
  useStoreStates,
} from 'aitta'
import { resource } from 'aitta/plugins'
import { Suspense } from 'react'
import { createRoot } from 'react-dom/client'

const store = defineStore({
  state: { rows: [{ n: 0 }], n: 0 },
  getters: { first: state => state.rows[0].n, find: state => index => state.rows[index].n },
  actions: {
    add() {
      this.rows[0].n = ++this.n
    },
  },
})
const loaded = resource(async () => store.n)

const total = rows => rows.reduce((sum, row) => sum + row.n, 0)

function View() {
  const state = useStore(store)
  return <i>{total(state.rows)}</i>
}
function Getter() {
  const { first } = useStore(store)
  return <i>{first}</i>
}
function Lookup() {
  const { find } = useStore(store)
  return <i>{find(0)}</i>
}
function Selector() {
  const rows = useStore(store, state => state.rows)
  return <i>{total(rows)}</i>
}
function State() {
  const [n] = useStoreState(store, 'n')
  return <i>{n}</i>
}
function States() {
  const { rows } = useStoreStates(store)
  return <i>{total(rows[0])}</i>
}
function Mutable() {
  const state = useMutable(store)
  return <i>{total(state.rows)}</i>
}
function Field() {
  const { value } = useField(store, 'n')
  return <i>{value}</i>
}
function Loaded() {
  const n = useResource(loaded)
  return <i>{n}</i>
}
function Elements() {
  const instance = useInstance(store)
  return (
    <>
      <i>{instance.$signal(state => state.n)}</i>
      <i>
        {store.$each(
          state => state.rows,
          row => row.n,
        )}
      </i>
    </>
  )
}
function Local() {
  const local = useLocalStore({ state: { rows: [] } })
  return (
    <button onClick={() => (store.add(), local.rows.push({ n: 1 }))}>
      <i>{total(local.rows)}</i>
    </button>
  )
}

const components = [View, Getter, Lookup, Selector, State, States, Mutable, Field, Loaded, Elements, Local]
window.uncompiled = components.filter(Component => !`${Component}`.includes('$[0]')).map(Component => Component.name)
createRoot(document.getElementById('root')).render(
  <Suspense>
    {components.map(Component => (
      <Component key={Component.name} />
    ))}
  </Suspense>,
)
