image_width: 1240
image_height: 376
camera_matrix: {rows: 3, cols: 3, data: [720, 0, 619.5, 0, 720, 187.5, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 5, data: [0, 0, 0, 0, 0]}
