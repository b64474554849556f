// An ellipsoid with half-axes 1, 0.5 and 0.35, in a box.
SetFactory("OpenCASCADE");

Sphere(1) = {0, 0, 0, 1};
Dilate {{0, 0, 0}, {1, 0.5, 0.35}} { Volume{1}; }
Box(2) = {-3, -2, -2, 6, 4, 4};
BooleanDifference(3) = { Volume{2}; Delete; }{ Volume{1}; Delete; };

body[] = Surface In BoundingBox{-2.9, -1.9, -1.9, 2.9, 1.9, 1.9};
outside[] = Surface{:};
outside[] -= {body[]};

Physical Surface("body") = {body[]};
Physical Surface("far field") = {outside[]};
Physical Volume("air") = {3};
