import { defineStore, storeToState, useMutable, useStore } from 'aitta'
import { memo, startTransition, useDeferredValue, useLayoutEffect, useState } from 'react'
import { createRoot } from 'react-dom/client'

const store = defineStore({ state: { box: { n: 0 } }, getters: { n: state => state.box.n } })
setInterval(() => store.box.n++, 30)

const readers = [
  () => useStore(store).box.n,
  () => useStore(store).n,
  () => useStore(store, state => state.n),
  () => storeToState(store, 'box.n')[0],
  () => useMutable(store).box.n,
  () => store.$signal(state => state.n),
]

/** For each commit, the values that were on screen. */
window.commits = []
const note = () =>
  void window.commits.push([...new Set([...document.querySelectorAll('i')].map(cell => cell.textContent))])

const Cell = memo(function Cell({ useValue }) {
  const value = useValue()
  // Slow enough for React to yield, and for the timer to write, in the middle of a render.
  for (const end = performance.now() + 1; performance.now() < end;);
  useLayoutEffect(note)
  return <i>{value}</i>
})

const Cells = memo(
  ({ round }) =>
    round > 0 && Array.from({ length: 12 * round }, (_, i) => <Cell key={i} round={round} useValue={readers[i % 6]} />),
)

function App() {
  const [transition, setTransition] = useState(0)
  const [urgent, setUrgent] = useState(0)
  const round = transition + useDeferredValue(urgent)
  return (
    <>
      <button id="transition" onClick={() => startTransition(() => setTransition(round + 1))} />
      <button id="deferred" onClick={() => setUrgent(round + 1)} />
      <Cells round={round} />
    </>
  )
}

createRoot(document.getElementById('root')).render(<App />)
