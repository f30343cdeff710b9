// The packages that come without types.
declare module 'crdts'
declare module 'delta-crdts'
declare module 'delta-crdts-msgpack-codec'
