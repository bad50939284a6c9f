import { defineHandler } from 'hivectl'
import { shop } from './events.js'

export default { group: 'mail', attempts: 5 }

export const receipt = defineHandler(shop.paid, ({ data }) => {
  console.log(`Order ${data.order}: thank you for ${(data.cents / 100).toFixed(2)} EUR`)
})

export const tracking = defineHandler(shop.shipped, ({ data, correlationId }) => {
  console.log(`Order ${data.order}: parcel ${data.parcel} is on its way (${correlationId})`)
})
