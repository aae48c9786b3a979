/** The parts of {@code cffs resize}: reading the size, and shrinking an image. */
@NullMarked
package org.cffs.admin.resize;

import org.jspecify.annotations.NullMarked;
