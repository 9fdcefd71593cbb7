import { defineStore, storeToState, useField, useStore } from 'aitta'
import { createRoot } from 'react-dom/client'

const form = (window.form = defineStore({
  state: { pair: 'ad', field: 'ad', action: 'ad', number: 0 },
  actions: {
    type(text) {
      this.action = text
    },
  },
}))

function Pair() {
  const [value, setValue] = storeToState(form, 'pair')
  return <input id="pair" value={value} onChange={event => setValue(event.target.value)} />
}

const Field = ({ path, type }) => <input id={path} type={type} {...useField(form, path)} />
const Action = () => (
  <input id="action" value={useStore(form).action} onChange={event => form.type(event.target.value)} />
)

createRoot(document.getElementById('root')).render(
  <>
    <Pair />
    <Field path="field" />
    <Action />
    <Field path="number" type="number" />
  </>,
)
