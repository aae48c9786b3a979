/** A disk in memory, its log of requests, and the images that a power cut could leave of it. */
package org.cffs.model.disk;
