export default function voucher(hooks) {
  hooks.on('price', { name: 'voucher', after: ['tax'] }, (cents) => cents - 500)
}
