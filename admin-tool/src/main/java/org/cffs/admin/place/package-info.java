/** The parts of {@code cffs place}: reading a list, choosing a group, and sending the paths. */
@NullMarked
package org.cffs.admin.place;

import org.jspecify.annotations.NullMarked;
