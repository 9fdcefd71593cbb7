'use client'
import { useStore } from 'aitta'
import { cart } from './stores.js'

export default function Page() {
  const { text, $persist } = useStore(cart)
  return (
    <button onClick={cart.add} disabled={!$persist.hydrated}>
      {text}
    </button>
  )
}
