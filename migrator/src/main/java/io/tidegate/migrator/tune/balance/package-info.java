/**
 * The three phases of "An In-Memory Object Caching Framework with Adaptive Load Balancing" (MBal):
 * copies of hot keys, moves of cachelets within a host, and moves across hosts. Pure: measurements
 * and the time go in, and overrides come out.
 */
@NullMarked
package io.tidegate.migrator.tune.balance;

import org.jspecify.annotations.NullMarked;
