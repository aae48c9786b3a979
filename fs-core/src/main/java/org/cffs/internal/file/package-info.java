/** What files hold: their content, however it is stored, and their extended attributes. */
package org.cffs.internal.file;
