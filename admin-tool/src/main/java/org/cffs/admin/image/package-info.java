/** Lists and copies out the files of an image, whose names and links are not trusted. */
@NullMarked
package org.cffs.admin.image;

import org.jspecify.annotations.NullMarked;
