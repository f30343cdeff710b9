// Can concurrent edits double-book a room? Bookings lie in a Y.Map, each under a key of its own.
// With the argument "by-room" the key is the room, so that Yjs keeps one of two concurrent bookings.
import { REFUSED, serve } from 'crdtcheck'
import { yjsDoc } from './yjs-doc.js'

const byRoom = process.argv[2] === 'by-room'

/** @type {(doc: import('yjs').Doc) => Record<string, string[]>} */
function guestsByRoom (doc) {
  const rooms = Object.create(null)
  // Sorted, since a Y.Map lists its values in the order of their arrival.
  for (const { room, guest } of doc.getMap('bookings').values()) rooms[room] = [...rooms[room] ?? [], guest].sort()
  return rooms
}

serve({
  ...yjsDoc((doc, { op, args: [room], tag }) => {
    const bookings = doc.getMap('bookings')
    const [key] = [...bookings].find(([, booking]) => booking.room === room) ?? []
    if (op === 'cancel') return key ? bookings.delete(key) : REFUSED
    return key ? REFUSED : bookings.set(byRoom ? room : tag, { room, guest: `guest ${tag}` })
  }),
  name: 'room bookings on Yjs',
  updates: ['book 0', 'book 1', 'cancel 0'],
  value: guestsByRoom,
  invariant (doc) {
    const crowded = Object.entries(guestsByRoom(doc)).find(([, guests]) => guests.length > 1)
    return crowded && `room ${crowded[0]} has ${crowded[1].length} guests`
  }
})
