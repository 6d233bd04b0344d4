;; The inner loops of packed-rows.ts, which lays out the memory. After a change, run `npm run assemble`.
;; A row has a lane of 2 bytes for each column. A group is the size in bytes of its list, and a list of row addresses.
(module
  (import "layout" "memory" (memory 1))
  ;; A set of lanes has a word for each 32 of them. The one at address 0 is that of the pair at hand.
  (import "layout" "setBytes" (global $setBytes i32))
  ;; A cache of 2^16 sets that were seen lately. A set's hash gives its only place in it.
  (import "layout" "seen" (global $seen i32))
  ;; For each code, the last place in a group that has it. It is all zeros between groups.
  (import "layout" "lastPlaces" (global $lastPlaces i32))
  ;; A group's codes, each once.
  (import "layout" "codes" (global $codes i32))
  ;; For each place in a group, the one before it with the same code.
  (import "layout" "earlier" (global $earlier i32))
  ;; Is called when the set at address 0 was not in the cache.
  (import "layout" "keep" (func $keep))

  ;; Finds the equal lanes of each two rows in a list, 8 lanes to an instruction.
  (func $compare (export "compare") (param $first i32) (param $end i32)
    (local $at i32) (local $other i32) (local $a i32) (local $b i32) (local $byte i32) (local $word i32)
    (local $hash i32) (local $slot i32) (local $bytes i32) (local $cache i32)
    (local.set $bytes (global.get $setBytes))
    (local.set $cache (global.get $seen))
    (local.set $at (i32.add (local.get $first) (i32.const 4)))
    (loop $rows
      (local.set $other (local.get $first))
      (loop $pairs
        (local.set $a (i32.load (local.get $at)))
        (local.set $b (i32.load (local.get $other)))
        (local.set $hash (i32.const 0))
        (local.set $byte (i32.const 0))
        (loop $words
          (local.set $word
            (i32.or
              (i8x16.bitmask
                (i8x16.narrow_i16x8_s
                  (i16x8.eq (v128.load (local.get $a)) (v128.load (local.get $b)))
                  (i16x8.eq (v128.load offset=16 (local.get $a)) (v128.load offset=16 (local.get $b)))))
              (i32.shl
                (i8x16.bitmask
                  (i8x16.narrow_i16x8_s
                    (i16x8.eq (v128.load offset=32 (local.get $a)) (v128.load offset=32 (local.get $b)))
                    (i16x8.eq (v128.load offset=48 (local.get $a)) (v128.load offset=48 (local.get $b)))))
                (i32.const 16))))
          (i32.store (local.get $byte) (local.get $word))
          (local.set $hash
            (i32.mul (i32.xor (i32.rotl (local.get $hash) (i32.const 13)) (local.get $word)) (i32.const 0x9e3779b1)))
          (if (i32.lt_u (local.tee $byte (i32.add (local.get $byte) (i32.const 4))) (local.get $bytes))
            (then
              (local.set $a (i32.add (local.get $a) (i32.const 64)))
              (local.set $b (i32.add (local.get $b) (i32.const 64)))
              (br $words))))

        (local.set $slot
          (i32.add (local.get $cache) (i32.mul (i32.shr_u (local.get $hash) (i32.const 16)) (local.get $bytes))))
        (block $known
          (loop $words
            (local.set $byte (i32.sub (local.get $byte) (i32.const 4)))
            (if (i32.eq (i32.load (i32.add (local.get $slot) (local.get $byte))) (i32.load (local.get $byte)))
              (then
                (br_if $known (i32.eqz (local.get $byte)))
                (br $words))))
          (memory.copy (local.get $slot) (i32.const 0) (local.get $bytes))
          (call $keep))
        (br_if $pairs (i32.lt_u (local.tee $other (i32.add (local.get $other) (i32.const 4))) (local.get $at))))
      (br_if $rows (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 4))) (local.get $end)))))

  ;; Splits the groups from $at up to $end by the lane at offset $lane. Parts whose lists have more than $most
  ;; bytes are written from $out on, and it returns where they end. Of the others, it compares those with more
  ;; than $least.
  (func (export "split")
    (param $at i32) (param $end i32) (param $lane i32) (param $least i32) (param $most i32) (param $out i32)
    (result i32)
    (local $groupEnd i32) (local $toEarlier i32) (local $entry i32) (local $place i32) (local $code i32)
    (local $next i32) (local $bytes i32) (local $table i32) (local $firstCode i32)
    (local.set $table (global.get $lastPlaces))
    (local.set $firstCode (global.get $codes))
    (loop $groups
      (local.set $groupEnd (i32.add (local.get $at) (i32.load (local.get $at))))
      (local.set $toEarlier (i32.sub (global.get $earlier) (local.get $at)))
      (local.set $code (local.get $firstCode))
      (loop $rows
        (local.set $at (i32.add (local.get $at) (i32.const 4)))
        (local.set $entry
          (i32.add
            (local.get $table)
            (i32.shl (i32.load16_u (i32.add (i32.load (local.get $at)) (local.get $lane))) (i32.const 2))))
        (local.set $place (i32.load (local.get $entry)))
        (i32.store (i32.add (local.get $at) (local.get $toEarlier)) (local.get $place))
        (i32.store (local.get $entry) (local.get $at))
        ;; The code is always written, and the list grows only if it is new: a branch here would be mispredicted.
        (i32.store (local.get $code) (local.get $entry))
        (local.set $code (i32.add (local.get $code) (i32.shl (i32.eqz (local.get $place)) (i32.const 2))))
        (br_if $rows (i32.lt_u (local.get $at) (local.get $groupEnd))))

      (loop $parts
        (local.set $entry (i32.load (local.tee $code (i32.sub (local.get $code) (i32.const 4)))))
        (local.set $place (i32.load (local.get $entry)))
        (i32.store (local.get $entry) (i32.const 0))
        (local.set $next (local.get $out))
        (loop $rows
          (i32.store (local.tee $next (i32.add (local.get $next) (i32.const 4))) (i32.load (local.get $place)))
          (br_if $rows (local.tee $place (i32.load (i32.add (local.get $place) (local.get $toEarlier))))))
        (local.set $bytes (i32.sub (local.get $next) (local.get $out)))
        (if (i32.gt_u (local.get $bytes) (local.get $least))
          (then
            (local.set $next (i32.add (local.get $next) (i32.const 4)))
            (if (i32.gt_u (local.get $bytes) (local.get $most))
              (then
                (i32.store (local.get $out) (local.get $bytes))
                (local.set $out (local.get $next)))
              (else (call $compare (i32.add (local.get $out) (i32.const 4)) (local.get $next))))))
        (br_if $parts (i32.gt_u (local.get $code) (local.get $firstCode))))
      (br_if $groups (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 4))) (local.get $end))))
    (local.get $out)))
