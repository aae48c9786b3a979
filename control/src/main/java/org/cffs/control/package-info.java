/**
 * What a daemon wires in so that {@code cffs} can watch and steer it. {@link
 * org.cffs.control.Control} is the way in.
 */
@NullMarked
package org.cffs.control;

import org.jspecify.annotations.NullMarked;
