export { fileStorage } from './persistence/file-storage'
