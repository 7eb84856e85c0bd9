/** Typed settings, their validation and their reload. Depends on no other module. */
@NullMarked
package io.tidegate.config;

import org.jspecify.annotations.NullMarked;
