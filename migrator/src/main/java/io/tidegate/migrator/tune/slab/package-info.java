/**
 * Periodic Slab Allocation, from "Memory Partitioning in Memcached: An Experimental Performance
 * Analysis". Pure.
 */
@NullMarked
package io.tidegate.migrator.tune.slab;

import org.jspecify.annotations.NullMarked;
