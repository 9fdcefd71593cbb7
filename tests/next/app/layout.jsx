import { createScope, StoreProvider } from 'aitta'
import { cart } from './stores.js'

export const dynamic = 'force-dynamic'

export default async function Layout({ children }) {
  const scope = createScope()
  await scope.get(cart).load()
  return (
    <html>
      <head>
        <link rel="icon" href="data:," />
      </head>
      <body>
        <StoreProvider state={scope.dehydrate()}>{children}</StoreProvider>
      </body>
    </html>
  )
}
