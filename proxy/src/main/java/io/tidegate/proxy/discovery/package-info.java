/**
 * Finds a pool's servers in DNS or at an ElastiCache endpoint. All that comes of it is another
 * server list, as if the config had been edited. It blocks, on a thread for each such pool.
 */
@NullMarked
package io.tidegate.proxy.discovery;

import org.jspecify.annotations.NullMarked;
