/** The self-tuning loops on real memcached nodes, with epochs short enough to watch. */
package io.tidegate.tuning;
