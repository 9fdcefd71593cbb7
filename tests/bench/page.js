import { cliffs } from './cliffs.jsx'
import { screenRuns } from './screen.jsx'
import { stateRuns } from './state.js'

Object.assign(window, { runs: [...screenRuns, ...stateRuns], cliffs })
