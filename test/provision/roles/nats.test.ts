import { describeRoles } from './suite.js'

describeRoles('nats')
