/** Measures how well a tree lies on the disk, and maps it. */
@NullMarked
package org.cffs.control.layout;

import org.jspecify.annotations.NullMarked;
