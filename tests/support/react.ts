import { cleanup, configure } from '@testing-library/react'
import { afterEach } from 'vitest'

Object.assign(globalThis, { IS_REACT_ACT_ENVIRONMENT: true })
configure({ reactStrictMode: !!process.env.STRICT_MODE })
afterEach(cleanup)
