import { describeRoles } from './suite.js'

describeRoles('redis')
