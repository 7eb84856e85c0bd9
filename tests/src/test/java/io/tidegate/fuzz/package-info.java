/** What must hold of each parser for any input, checked on seeded mutations and by Jazzer. */
package io.tidegate.fuzz;
