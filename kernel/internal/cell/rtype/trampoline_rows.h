// ALL_ROWS expands to ROW(0), ROW(1) and so on, trampolineCount times.
#define ROWS8(i) ROW(8*(i)); ROW(8*(i)+1); ROW(8*(i)+2); ROW(8*(i)+3); ROW(8*(i)+4); ROW(8*(i)+5); ROW(8*(i)+6); ROW(8*(i)+7)
#define ROWS32(i) ROWS8(4*(i)); ROWS8(4*(i)+1); ROWS8(4*(i)+2); ROWS8(4*(i)+3)
#define ROWS128(i) ROWS32(4*(i)); ROWS32(4*(i)+1); ROWS32(4*(i)+2); ROWS32(4*(i)+3)
#define ROWS512(i) ROWS128(4*(i)); ROWS128(4*(i)+1); ROWS128(4*(i)+2); ROWS128(4*(i)+3)
#define ROWS2048(i) ROWS512(4*(i)); ROWS512(4*(i)+1); ROWS512(4*(i)+2); ROWS512(4*(i)+3)
#define ROWS8192(i) ROWS2048(4*(i)); ROWS2048(4*(i)+1); ROWS2048(4*(i)+2); ROWS2048(4*(i)+3)
#define ALL_ROWS ROWS8192(0); ROWS8192(1); ROWS8192(2); ROWS8192(3)
