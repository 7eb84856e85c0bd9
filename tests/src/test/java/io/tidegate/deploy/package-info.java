/** Tidegate as users get it: a clone, the tarball, what is in docker/, and the dashboard. */
@NullMarked
package io.tidegate.deploy;

import org.jspecify.annotations.NullMarked;
