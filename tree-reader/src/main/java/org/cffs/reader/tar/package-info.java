/**
 * Reads GNU, pax and ustar archives. Commons Compress decompresses them, but its tar reader is not
 * used: it decodes pax records as text, which alters binary attributes and names that are not
 * UTF-8.
 */
package org.cffs.reader.tar;
