/**
 * Who owns what: placements, the immutable {@link io.tidegate.view.View} that requests read, and
 * agreement on it. Uses only the config module, and never talks to memcached.
 */
@NullMarked
package io.tidegate.view;

import org.jspecify.annotations.NullMarked;
