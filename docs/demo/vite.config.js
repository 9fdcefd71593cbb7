import { aliases } from '../../tests/support/aliases.js'

export default { resolve: { alias: aliases } }
